"""Prometheus metrics."""

from collections import Counter as Tally
from collections.abc import Iterator
from datetime import datetime

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily

from prober.store.cache import Cache
from prober.store.history import health
from prober.target import Target

_BUCKETS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10)


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.requests = Histogram(
            "prober_http_request_seconds",
            "The time that HTTP requests took.",
            ("route", "status"),
            registry=registry,
            buckets=_BUCKETS,
        )
        self.searches = Counter(
            "prober_searches",
            "Searches of one target, by their fidelity or `failed`.",
            ("through", "outcome"),
            registry=registry,
        )

    def text(self, cache: Cache, targets: list[Target]) -> bytes:
        return generate_latest(self._registry) + generate_latest(_Fleet(cache, targets))


class _Fleet:
    def __init__(self, cache: Cache, targets: list[Target]) -> None:
        self._healths = {target.name: health(cache, target.name) for target in targets}

    def collect(self) -> Iterator[GaugeMetricFamily]:
        def gauge(name: str, about: str, label: str = "target") -> GaugeMetricFamily:
            return GaugeMetricFamily(f"prober_{name}", about, labels=[label])

        states = gauge("targets", "Targets that are offered, by state.", "state")
        up = gauge("target_up", "Whether its last audit succeeded.")
        when = gauge("target_audit_timestamp_seconds", "When its last audit ended.")
        speed = gauge("target_search_seconds", "The median search of its last audit.")
        counts = Tally(found.state for found in self._healths.values())
        for state in ("up", "down", "unknown"):
            states.add_metric([state], counts[state])
        for name, found in self._healths.items():
            if last := found.last:
                up.add_metric([name], found.state == "up")
                when.add_metric([name], datetime.fromisoformat(last.finished_at).timestamp())
                if last.search_seconds is not None:
                    speed.add_metric([name], last.search_seconds)
        yield from (states, up, when, speed)
