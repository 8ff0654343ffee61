rule download:
    """Fetch a file and verify it. Its folder is named by its SHA-256, so it is fetched only once.

    Snakemake deletes an output before it makes it again, so one that is there matches no rule.
    """
    output:
        plan.files.downloads / "{file}",
    log:
        plan.logs / "downloads" / "{file}.log",
    wildcard_constraints:
        file=files_to_fetch(),
    params:
        job=lambda wildcards: plan.files.to_fetch[wildcards.file],
    message:
        "Fetching {wildcards.file}"
    localrule: True
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(120),
    conda:
        ENVIRONMENT
    script:
        "../scripts/download.py"
