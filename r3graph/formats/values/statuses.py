"""Whether a status says that a row is in service."""

import re
from functools import lru_cache

from r3graph.formats.values.names import plain_spelling

_LIVE = (
    r"in ?(service|use|production|operation|betrieb)|active|activated|aktiv|actif|live|up|operational"
    r"|operating|prod(uction)?|installed|connected|ok|working|lit|enabled|on ?line|existing|current|running"
    r"|deployed|commissioned|provisioned|built|completed?|is nr|degraded|standby|backup|primary|secondary"
    r"|established|delivered|congested|owned|leased|(un)?protected|normal|good|healthy"
)
_NOT_LIVE = (
    r"plan(ned|ning)?|geplant|(on )?order(ed)?|proposed|proposal|pending|provisioning|future|design|draft"
    r"|in (progress|build|delivery)|(under )?construction|requested|quoted?|staged|awaiting \w+"
    r"|to be (built|installed)|decom+(ed|issioned)?|retired|ceased|cancell?ed|disconnected|terminated"
    r"|removed|deleted|dismantled|abandoned|stillgelegt|down|off ?line|inactive|inaktiv|deactivated|disabled"
    r"|shut ?(down)?|out of (service|use|order)|oos|failed|faulty|broken|suspended|unlit|notconnect"
    rf"|deprovisioned|(not|no longer|non|never) (yet )?({_LIVE}|ready|used)"
)
# On its way out, or in and out: only the user knows whether it carries traffic today.
_DOUBTFUL = re.compile(r"\b(disconnect|decommission(ing)?|cease|removal|to be (de|re|ce|di)\w+)\b")
_OTHER_SUBJECT = re.compile(
    r"\b(upgraded?|maintenance|works?|outage|migration|replacement|renewal|decom+)\b."
)
_SAYS_LIVE, _SAYS_NOT_LIVE = (re.compile(rf"\b({words})\b") for words in (_LIVE, _NOT_LIVE))
# In a remark most of those words have other uses: "down the valley", "design by ...".
_TELLING = re.compile(
    r"\b(planned|proposed|ordered|on order|under construction|decom+(ed|issioned)?|retired|ceased|cancell?ed"
    r"|to be (built|installed|delivered)|down since|shut ?down|disabled|offline|inactive|removed|terminated"
    r"|disconnected|out of service|(not|no longer) (yet )?(live|in service|in use|built|installed|active))\b"
)
_LEAD_IN = re.compile(r"((this|circuit|link|line|is|was|now|new|only|still|status|\d+) )*")


@lru_cache(maxsize=1024)
def is_live(status: str) -> bool | None:
    """None if the words do not tell."""
    text = _words(status)
    if _DOUBTFUL.search(text):
        return None
    rest, not_live = _SAYS_NOT_LIVE.subn("", text)
    live = _SAYS_LIVE.search(rest)
    if not not_live:
        return True if live and not re.search(r"\b(not|no|was|soon|q[1-4]|from|until)\b", rest) else None
    if _OTHER_SUBJECT.search(f"{rest} "):
        return True if live else None
    # Routers write `up/down` for a port that is enabled and has no signal.
    return False if not live or live[0] == "up" else None


def is_only_a_status(text: str) -> bool:
    return any(pattern.fullmatch(_words(text)) for pattern in (_SAYS_LIVE, _SAYS_NOT_LIVE))


def hints_not_live(remark: str) -> bool:
    """Whether a remark seems to say that its row is not in service, as `Ceased in May` does."""
    text = _words(remark)
    found = _TELLING.search(text)
    if not found or _OTHER_SUBJECT.search(f"{_TELLING.sub('', text)} "):
        return False
    return bool(_LEAD_IN.fullmatch(text[: found.start()]))


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain_spelling(text[:200])))
