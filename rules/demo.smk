rule demo_archive:
    """Write the synthetic archive that datasets reach through a leading {demo}."""
    input:
        code=code("demo_archive.py"),
    output:
        plan.demo_files(),
    log:
        plan.logs / "demo.log",
    params:
        job=lambda wildcards: {"folder": str(plan.demo)},
    message:
        "Writing the synthetic archive"
    localrule: True
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(10),
    conda:
        ENVIRONMENT
    script:
        "../scripts/demo_archive.py"
