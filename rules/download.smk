rule download:
    """Fetch a file and verify it. Its folder is named by its SHA-256, so it is fetched only once."""
    output:
        plan.downloads / "{digest}" / "{name}",
    log:
        plan.logs / "download.{digest}.{name}.log",
    wildcard_constraints:
        digest="[0-9a-f]+",
        name="[^/]+",
    params:
        job=lambda wildcards: plan.sources[wildcards.digest, wildcards.name],
    message:
        "Fetching {wildcards.name}"
    localrule: True
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(120),
    conda:
        ENVIRONMENT
    script:
        "../scripts/download.py"
