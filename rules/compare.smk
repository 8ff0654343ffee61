rule compare_test:
    """Fit each series once, test all the pairs, and diagnose their differences."""
    input:
        unpack(analysis_inputs),
        code=code("compare_test.py"),
    output:
        results=plan.output / "{analysis}" / "results.nc",
    log:
        plan.logs / "compare.{analysis}.log",
    wildcard_constraints:
        analysis=analyses_using("compare"),
    params:
        job=analysis_settings,
    message:
        "Comparing ({wildcards.analysis})"
    threads: 1
    resources:
        mem_mb=growing(4000),
        runtime=growing(60),
    conda:
        ENVIRONMENT
    script:
        "../scripts/compare_test.py"


rule compare_tables:
    """summary.csv, and the findings that open the report."""
    input:
        results=plan.output / "{analysis}" / "results.nc",
        code=code("compare_tables.py"),
    output:
        summary=plan.output / "{analysis}" / "summary.csv",
        findings=plan.output / "{analysis}" / "findings.json",
    log:
        plan.logs / "tables.{analysis}.log",
    wildcard_constraints:
        analysis=analyses_using("compare"),
    message:
        "Writing tables ({wildcards.analysis})"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    conda:
        ENVIRONMENT
    script:
        "../scripts/compare_tables.py"


rule compare_figures:
    """PNG and PDF figures with their captions."""
    input:
        results=plan.output / "{analysis}" / "results.nc",
        code=code("compare_figures.py"),
    output:
        figures=report(
            directory(plan.output / "{analysis}" / "figures"),
            patterns=["{name}.png"],
            category="{analysis}",
        ),
    log:
        plan.logs / "figures.{analysis}.log",
    wildcard_constraints:
        analysis=analyses_using("compare"),
    message:
        "Drawing figures ({wildcards.analysis})"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    conda:
        ENVIRONMENT
    script:
        "../scripts/compare_figures.py"
