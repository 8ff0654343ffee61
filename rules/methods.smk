"""Every method gets the same rules, under its own name and with its own code as input."""

for method in plan.methods():
    kind = METHODS[method]

    rule:
        """Fit, test and diagnose."""
        name:
            method
        input:
            unpack(analysis_inputs),
            shares=replicate_shares,
            code=code("analyse.py", f"{kind.package()}.analysis"),
        output:
            results=plan.output / "{analysis}" / "results.nc",
        log:
            plan.logs / "analyse.{analysis}.log",
        wildcard_constraints:
            analysis=analyses_using(method),
        params:
            job=analysis_settings,
            module=f"{kind.package()}.analysis",
        message:
            "Analysing ({wildcards.analysis})"
        threads: MOST_THREADS if kind.parallel else 1
        resources:
            mem_mb=memory(2000),
            runtime=minutes(120),
        conda:
            ENVIRONMENT
        script:
            "../scripts/analyse.py"

    rule:
        """One share of the replicates, where an analysis spreads them over several jobs."""
        name:
            f"{method}_replicates"
        input:
            unpack(analysis_inputs),
            code=code("replicate.py", f"{kind.package()}.analysis"),
        output:
            plan.work / "replicates.{analysis}.{share}.nc",
        log:
            plan.logs / "replicates.{analysis}.{share}.log",
        wildcard_constraints:
            analysis=analyses_using(method),
            share=r"\d+",
        params:
            job=analysis_settings,
            module=f"{kind.package()}.analysis",
        message:
            "Replicating ({wildcards.analysis}, share {wildcards.share})"
        threads: MOST_THREADS
        resources:
            mem_mb=memory(2000),
            runtime=minutes(120),
        conda:
            ENVIRONMENT
        script:
            "../scripts/replicate.py"

    rule:
        """summary.csv, any other tables, and the findings that open the report."""
        name:
            f"{method}_tables"
        input:
            results=plan.output / "{analysis}" / "results.nc",
            code=code("tables.py", f"{kind.package()}.summary"),
        output:
            summary=plan.output / "{analysis}" / "summary.csv",
            findings=plan.output / "{analysis}" / "findings.json",
            others=[plan.output / "{analysis}" / name for name in kind.tables],
        log:
            plan.logs / "tables.{analysis}.log",
        wildcard_constraints:
            analysis=analyses_using(method),
        params:
            module=f"{kind.package()}.summary",
        message:
            "Writing tables ({wildcards.analysis})"
        localrule: True
        threads: 1
        resources:
            mem_mb=memory(1000),
            runtime=minutes(10),
        conda:
            ENVIRONMENT
        script:
            "../scripts/tables.py"

    rule:
        """PNG and PDF figures with their captions."""
        name:
            f"{method}_figures"
        input:
            results=plan.output / "{analysis}" / "results.nc",
            code=code("figures.py", f"climinfer.plots.{method}"),
        output:
            figures=report(
                directory(plan.output / "{analysis}" / "figures"),
                patterns=["{name}.png"],
                category="{analysis}",
            ),
        log:
            plan.logs / "figures.{analysis}.log",
        wildcard_constraints:
            analysis=analyses_using(method),
        params:
            module=f"climinfer.plots.{method}",
        message:
            "Drawing figures ({wildcards.analysis})"
        threads: 1
        resources:
            mem_mb=memory(1500),
            runtime=minutes(15),
        conda:
            ENVIRONMENT
        script:
            "../scripts/figures.py"
