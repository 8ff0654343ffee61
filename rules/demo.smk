for part in plan.files.demo_parts:

    rule:
        """Write one part of the synthetic archive, which datasets reach through a leading {demo}."""
        name:
            f"synthetic_{part}"
        input:
            code=code("demo_archive.py", DEMO_PARTS[part].writer),
        output:
            plan.files.demo_files(part),
        log:
            plan.logs / f"demo.{part}.log",
        params:
            job={"folder": str(plan.files.demo / part), "part": part},
        message:
            f"Writing the synthetic archive ({part})"
        localrule: True
        threads: 1
        resources:
            mem_mb=memory(1000),
            runtime=minutes(10),
        conda:
            ENVIRONMENT
        script:
            "../scripts/demo_archive.py"
