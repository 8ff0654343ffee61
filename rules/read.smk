rule read:
    """Check a dataset's files and write an index of them, not a copy."""
    input:
        unpack(stage_inputs),
        code=code("read.py"),
    output:
        plan.work / "read.{job}.nc",
    log:
        plan.logs / "read.{job}.log",
    params:
        job=stage_settings,
    message:
        "Reading ({wildcards.job})"
    threads: 1
    resources:
        mem_mb=memory(2000),
        runtime=minutes(15),
    conda:
        ENVIRONMENT
    script:
        "../scripts/read.py"
