"""Single points of failure, as the table of `explain`."""

from dataclasses import astuple, fields

import pandas as pd

from r3graph.failures.survey.cutting_failures import SinglePoint, cutting_failures
from r3graph.network.arrays import Bools
from r3graph.network.model import Network


def single_points(network: Network, absent: Bools) -> pd.DataFrame:
    rows = list(map(astuple, cutting_failures(network, absent)))
    return pd.DataFrame(rows, columns=[field.name for field in fields(SinglePoint)])
