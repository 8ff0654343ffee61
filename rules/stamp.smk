rule stamp:
    """Mark the current settings of an analysis or the report, and forget the earlier ones.

    Snakemake sees changed settings only through its records in the working folder. The stamp's name
    is a digest of them, so results are also redone when those records are lost.
    """
    output:
        plan.output / ".stamps" / "{owner}" / "{digest}",
    log:
        plan.logs / "stamps" / "{owner}.{digest}.log",
    message:
        "Noting new settings ({wildcards.owner})"
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        'rm -f "$(dirname {output:q})"/* && touch {output:q} 2> {log:q}'
