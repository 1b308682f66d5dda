"""Forward traffic by the text of the exported scripts, as the kernel would. Nothing else is shared."""

from collections import Counter
from ipaddress import ip_network

from r3graph.routers.linux.addresses import lab_addresses


def _after(words, key):
    return words[words.index(key) + 1] if key in words else None


def _commands(script, function):
    body = script.split(f"{function}() {{ cat <<'END'\n")[1].split("\nEND\n")[0]
    commands = []
    for words in filter(None, (line.partition("#")[0].split() for line in body.splitlines())):
        if words[0] == "nexthop":
            commands[-1][1].append(words)
        else:
            commands.append((words, []))
    return commands


class Routers:
    def __init__(self, network, scripts):
        self.network, addresses = network, lab_addresses(network)
        self.prefix = {vertex: str(prefixes[0]) for vertex, prefixes in addresses.prefixes.items()}
        self.link_at = {addresses.ports[link.id].interface: link for link in network.links}
        self.routes, self.rules = {}, {}
        for vertex, script in scripts.items():
            self.rules[vertex] = [
                words for name in ("rules_ipv4", "entry_ipv4") for words, _ in _commands(script, name)
            ]
            for words, hops in _commands(script, "routes_ipv4"):
                kind = words.pop(2) if words[2].isalpha() else "unicast"
                key = vertex, _after(words, "table"), words[2]
                self.routes.setdefault(key, []).append((int(_after(words, "metric") or 0), kind, hops))

    def carry(self, demands, down=()):
        """Each link's load, and the volume that arrives."""
        self.loads, self.arrived, self.down = Counter(), 0, set(down)
        for demand in demands:
            self._forward(demand.source, demand.target, None, demand.volume)
        return [self.loads[link.id] for link in self.network.links], self.arrived

    def _forward(self, vertex, target, tunnel_id, volume):
        if vertex == target:
            self.arrived += volume
            return
        for hop, share in self._look_up(vertex, self.prefix[target], tunnel_id)[1]:
            for end, part in self._tunnel(vertex, _after(hop, "dst"), volume * share):
                self._forward(end, target, _after(hop, "id"), part)

    def _tunnel(self, vertex, endpoint, volume):
        kind, hops = self._look_up(vertex, endpoint, None)
        if kind == "local":
            yield vertex, volume
        for hop, share in hops:
            link = self.link_at[_after(hop, "dev")]
            assert link.source == vertex
            self.loads[link.id] += volume * share
            yield from self._tunnel(link.target, endpoint, volume * share)

    def _look_up(self, vertex, address, tunnel_id):
        for rule in self.rules[vertex]:
            if _after(rule, "tun_id") not in (None, tunnel_id):
                continue
            if "to" in rule and not ip_network(address).subnet_of(ip_network(_after(rule, "to"))):
                continue
            for _, kind, hops in sorted(self.routes.get((vertex, _after(rule, "lookup"), address), [])):
                live = [
                    hop
                    for hop in hops
                    if "encap" in hop or self.link_at[_after(hop, "dev")].id not in self.down
                ]
                if kind == "throw" or (live and "suppress_prefixlength" in rule):
                    break
                if live or kind != "unicast":
                    weights = [int(_after(hop, "weight")) for hop in live]
                    assert all(1 <= weight <= 256 for weight in weights)
                    return kind, [
                        (hop, weight / sum(weights)) for hop, weight in zip(live, weights, strict=True)
                    ]
        return "no route", []
