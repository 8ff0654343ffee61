rule describe_means:
    """Area means of each run, and the time mean of the first."""
    input:
        unpack(analysis_inputs),
        code=code("describe_means.py"),
    output:
        results=plan.output / "{analysis}" / "results.nc",
    log:
        plan.logs / "describe.{analysis}.log",
    wildcard_constraints:
        analysis=analyses_using("describe"),
    params:
        job=analysis_settings,
    message:
        "Describing ({wildcards.analysis})"
    threads: 1
    resources:
        mem_mb=growing(4000),
        runtime=growing(60),
    conda:
        ENVIRONMENT
    script:
        "../scripts/describe_means.py"


rule describe_tables:
    """summary.csv, and the findings that open the report."""
    input:
        results=plan.output / "{analysis}" / "results.nc",
        code=code("describe_tables.py"),
    output:
        summary=plan.output / "{analysis}" / "summary.csv",
        findings=plan.output / "{analysis}" / "findings.json",
    log:
        plan.logs / "tables.{analysis}.log",
    wildcard_constraints:
        analysis=analyses_using("describe"),
    message:
        "Writing tables ({wildcards.analysis})"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    conda:
        ENVIRONMENT
    script:
        "../scripts/describe_tables.py"


rule describe_figures:
    """PNG and PDF figures with their captions."""
    input:
        results=plan.output / "{analysis}" / "results.nc",
        code=code("describe_figures.py"),
    output:
        figures=report(
            directory(plan.output / "{analysis}" / "figures"),
            patterns=["{name}.png"],
            category="{analysis}",
        ),
    log:
        plan.logs / "figures.{analysis}.log",
    wildcard_constraints:
        analysis=analyses_using("describe"),
    message:
        "Drawing figures ({wildcards.analysis})"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    conda:
        ENVIRONMENT
    script:
        "../scripts/describe_figures.py"
