import pytest


@pytest.fixture
def cluster():
    """A real Dask cluster of two processes. Tests break it, so each has its own."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        yield cluster


@pytest.fixture
def losing_workers(monkeypatch):
    """Each result's worker is lost just after sending it. A real kill seldom hits this moment."""
    from distributed import Client

    gather = Client._gather

    async def gather_and_lose(client, futures, **options):
        results = await gather(client, futures, **options)
        client._handle_lost_data(futures[0].key)
        return results

    monkeypatch.setattr(Client, "_gather", gather_and_lose)
