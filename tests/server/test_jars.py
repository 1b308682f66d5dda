"""The download, against a small Maven repository that the tests serve on loopback."""

import hashlib
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from r3graph.errors import DatabaseError
from r3graph.progress import silent
from r3graph.server.fetchers import with_jgo, with_maven
from r3graph.server.jars import install
from r3graph.server.pins import Jar, ServerRelease, pinned_release

COORDINATES = [("org.one", "core", "1.0"), ("org.two", "core", "1.0"), ("org.two", "native", "2", "linux")]
CONTENTS = {
    Jar(hashlib.sha256(content).hexdigest(), *coordinates): content
    for coordinates in COORDINATES
    for content in [repr(coordinates).encode() * 2000]
}
RELEASE = ServerRelease("1.0", tuple(CONTENTS))
LAST = RELEASE.jars[-1]


class Repository(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files = {url_of(jar): content for jar, content in CONTENTS.items()}
        self.cut_short = set()
        self.served = []
        self.fetch = partial(with_jgo, repository=f"http://127.0.0.1:{self.server_port}")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        content = self.server.files.get(self.path)
        if content is None:
            return self.send_error(404)
        self.server.served.append(self.path)
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if self.path in self.server.cut_short else content)

    def log_message(self, *_):
        pass


def url_of(jar):
    return "/" + jar.repository_path.as_posix()


@pytest.fixture
def repository():
    with Repository() as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def contents(library):
    return sorted(path.read_bytes() for path in library.iterdir())


def test_every_pinned_jar_has_a_sum_and_a_name_of_its_own():
    release = pinned_release()
    assert all(re.fullmatch("[0-9a-f]{64}", jar.sha256) for jar in release.jars)
    assert len({jar.cached_name for jar in release.jars}) == len(release.jars)
    assert f"org.neo4j.neo4j-{release.version}.jar" in {jar.cached_name for jar in release.jars}


def test_jars_are_downloaded_once_with_progress(repository, tmp_path):
    events = []
    library = install(RELEASE, tmp_path, [repository.fetch], events.append)
    assert contents(library) == sorted(CONTENTS.values())
    assert [(event.done, event.total) for event in events] == [(0, 3), (1, 3), (2, 3), (3, 3)]
    assert install(RELEASE, tmp_path, [repository.fetch], events.append) == library
    assert (len(repository.served), len(events)) == (3, 4)


def test_a_jar_with_the_wrong_sum_is_never_kept(repository, tmp_path):
    repository.files[url_of(LAST)] = b"something else"
    with pytest.raises(DatabaseError, match=r"native-2-linux\.jar does not have its pinned SHA-256"):
        install(RELEASE, tmp_path, [repository.fetch], silent)
    assert sorted(path.name for path in tmp_path.rglob("*.jar")) == [
        "org.one.core-1.0.jar",
        "org.two.core-1.0.jar",
    ]


def test_a_broken_connection_costs_only_its_own_jar(repository, tmp_path):
    repository.cut_short.add(url_of(LAST))
    with pytest.raises(DatabaseError, match="1 of its 3 jars"):
        install(RELEASE, tmp_path, [repository.fetch], silent)
    repository.cut_short.clear()
    repository.served.clear()
    assert contents(install(RELEASE, tmp_path, [repository.fetch], silent)) == sorted(CONTENTS.values())
    assert repository.served == [url_of(LAST)]


def test_what_an_interrupted_download_left_is_checked_and_used(repository, tmp_path):
    def interrupted(jars, folder, arrived):
        repository.fetch(jars, folder, arrived)
        (folder / LAST.repository_path).write_bytes(CONTENTS[LAST][:100])
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        install(RELEASE, tmp_path, [interrupted], silent)
    repository.served.clear()
    assert contents(install(RELEASE, tmp_path, [repository.fetch], silent)) == sorted(CONTENTS.values())
    assert repository.served == [url_of(LAST)]


def test_a_damaged_cache_is_mended_and_holds_no_stranger(repository, tmp_path):
    library = install(RELEASE, tmp_path, [repository.fetch], silent)
    (library / LAST.cached_name).write_bytes(b"rot")
    (library / "stranger.jar").write_bytes(b"would be on the class path")
    assert contents(install(RELEASE, tmp_path, [repository.fetch], silent)) == sorted(CONTENTS.values())


def test_two_downloads_at_once_fetch_each_jar_once(repository, tmp_path):
    with ThreadPoolExecutor(2) as pool:
        libraries = list(pool.map(lambda _: install(RELEASE, tmp_path, [repository.fetch], silent), "ab"))
    assert contents(libraries[0]) == contents(libraries[1]) == sorted(CONTENTS.values())
    assert len(repository.served) == 3


def test_a_maven_that_fails_is_no_obstacle(repository, tmp_path):
    fetchers = [partial(with_maven, shutil.which("false")), repository.fetch]
    assert contents(install(RELEASE, tmp_path, fetchers, silent)) == sorted(CONTENTS.values())


def test_with_no_source_the_error_names_each_cause_and_the_way_out(repository, tmp_path):
    repository.files.clear()
    fetchers = [partial(with_maven, shutil.which("false")), repository.fetch]
    with pytest.raises(DatabaseError, match=r"3 of its 3 jars.*mvn failed.*\.jar: .*NEO4J_URI"):
        install(RELEASE, tmp_path, fetchers, silent)
