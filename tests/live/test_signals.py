import signal
import threading
import time

from r3graph.cli.signals import handling
from r3graph.live.events import Event
from r3graph.live.metrics import Metrics
from r3graph.live.watcher import _Loop


def test_a_signal_that_outlasts_the_wait_for_news_does_not_make_it_endless():
    loop, reported = _Loop(None, "name", Metrics("name"), wait=False), []
    interrupt = threading.Timer(0.02, signal.pthread_kill, (threading.main_thread().ident, signal.SIGUSR1))
    rescue = threading.Timer(20, loop._news.put, (Event("rescued"),))
    with handling(lambda *_: time.sleep(0.15), signal.SIGUSR1):
        interrupt.start()
        rescue.start()
        loop.pass_on(reported.append, 0.1)
        rescue.cancel()
        interrupt.join()
    assert reported == []
