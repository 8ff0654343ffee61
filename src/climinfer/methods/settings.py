"""The keys that every analysis has."""

from climinfer.core.settings import Settings, walk
from climinfer.prepare.settings import Prepare, Selection


class Analysis(Settings):
    method: str
    """The method."""
    title: str | None = None
    """A heading for the report."""
    prepare: Prepare = Prepare()
    """What is done to all of the analysis's data first."""

    def datasets(self) -> list[str]:
        """The datasets that the method reads, in the order in which its keys name them."""
        return list(
            dict.fromkeys(item.dataset for item in walk(self) if isinstance(item, Selection))
        )

    def helper_datasets(self) -> list[str]:
        """The datasets that only `prepare` names: a target grid, a mask, or control runs."""
        steps = self.prepare
        names = [
            steps.regrid and steps.regrid.to,
            steps.mask and steps.mask.like,
            steps.detrend and steps.detrend.control,
        ]
        return [name for name in names if name]
