"""Reading and writing work files in a script, keeping track of the user's files behind them."""

from collections.abc import Sequence

from job import Job

from climinfer.core.provenance import file_record
from climinfer.io.run import Run
from climinfer.io.store import Patterns, Product, read_products, write_product


class Stage:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.inputs = {path: file_record(path) for path in job.params.get("own_files", [])}

    def runs(self, name: str) -> tuple[Run, ...]:
        return self._read(name).runs

    def patterns(self, name: str) -> Patterns | None:
        return self._read(name).patterns

    def write(self, runs: Sequence[Run] = (), patterns: Patterns | None = None) -> None:
        remarks = [f"note: {note}" for run in runs for note in run.notes]
        remarks += [f"warning: {warning}" for run in runs for warning in run.warnings]
        print(*dict.fromkeys(remarks), sep="\n")
        write_product(self.job.output[0], Product(tuple(runs), patterns, self.inputs))

    def _read(self, name: str) -> Product:
        product = read_products(self.job.files(name))
        self.inputs |= product.inputs
        return product
