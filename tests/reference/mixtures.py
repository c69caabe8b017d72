"""Random plants. Lives are short, repairs long, and dates often tie.

Each class adds the keys of one topic, and `all_keys.py` joins them.
"""

from reference.rules import exp, uniform, weibull


class Mixer:
    """With `markov`, every time is exponential or zero, and nothing goes by age or by date.

    The chance of each key that may be left out is multiplied by `density`.
    """

    def __init__(self, rng, markov=False, density=1):
        self.rng, self.markov, self.density = rng, markov, density

    def happens(self, chance):
        return self.rng.random() < chance * self.density

    def maybe(self, chance, **keys):
        return keys if self.happens(chance) else {}

    def unless_markov(self, chance, **keys):
        return self.maybe(chance * (not self.markov), **keys)

    def pick(self, *options):
        return self.rng.choice(options)

    def time(self, mean):
        mean = round(mean * self.rng.uniform(0.6, 1.6), 3)
        return exp(mean) if self.markov else self.pick(exp(mean), weibull(mean), uniform(mean / 4, 2 * mean))

    def length(self, mean):
        """Of some work."""
        return self.pick(0, self.time(mean), self.time(mean), self.time(mean) if self.markov else mean)

    def interval(self):
        return self.time(8) if self.markov else self.pick(4, 6, 8, 12)

    def choice(self, *names):
        return self.pick(*names, dict(zip(self.rng.sample(names, 2), (0.3, 0.7), strict=True)))

    def repairs(self, modes, staged):
        found = {
            "fix": {"takes": self.length(3), "cost": 10},
            "service": {"takes": self.length(2), "cost": 4} | self.maybe(0.3 * staged, to="worn"),
            "patch": {"takes": self.time(1), "cost": 2, "to": "same"} | self.unless_markov(0.5, age=0.5),
        }
        for repair in found.values() if modes else ():
            repair |= self.maybe(0.4, renews=self.pick("all", [self.pick(*modes)]))
        return found

    def preventive(self):
        by_age, by_date = (
            {"age": self.interval()},
            {"every": self.interval()} | self.maybe(0.5, first=self.pick(0, 2, 4)),
        )
        when = by_age if self.markov else self.pick(by_age, by_date, by_age | by_date)
        return when | {"do": self.choice("service", "fix", "patch")} | self.maybe(0.4, defer=True)

    def opportunistic(self):
        return {"do": self.pick("service", "fix")} | self.unless_markov(0.4, min_age=2.7)

    def inspection(self):
        dates = {"schedule": "calendar"} | self.maybe(0.5, first=self.pick(0, 2, 4))
        found = {"every": self.interval(), "takes": self.length(1), "cost": 1}
        return found | self.maybe(0.3, online=True) | self.unless_markov(0.5, **dates)

    def failure_choice(self):
        return self.pick("fix", "service", {"fix": 0.3, "service": 0.7}, {"fix": 0.5, "patch": 0.5})

    def start_stage(self):
        return self.pick("worn", {"good": 0.4, "worn": 0.6})

    def start(self, staged):
        stage = self.start_stage()
        return {"age": 0} | self.unless_markov(0.7, age=self.pick(1.5, 5)) | self.maybe(0.7 * staged, stage=stage)

    def life(self, mean):
        """Without an end, so that any age can be reached."""
        mean = round(mean * self.rng.uniform(0.6, 1.6), 3)
        return exp(mean) if self.markov else self.pick(exp(mean), weibull(mean, 2), weibull(mean))

    def mode(self, staged):
        """The keys that a mode shares with a plain component."""
        found = {"corrective": self.failure_choice()}
        last = self.maybe(0.2, shock=self.life(20)) | self.maybe(0.2, opportunistic=self.opportunistic())
        if inspection := self.maybe(0.35, inspection=self.inspection()):
            found |= inspection | self.maybe(0.4, hidden=True)
            inspection["inspection"] |= self.maybe(0.4, then=self.choice("none", "service"))
        if staged:
            last |= self.maybe(0.5, capacity=self.pick(1, 2))
            last |= self.maybe(0.6 * len(inspection), inspection={"then": self.choice("service", "fix")})
            found["stages"] = {"good": {"wear": self.life(8)}, "worn": {"wear": self.life(8)} | last}
        else:
            found |= {"life": self.life(15)} | last
        found |= self.maybe(0.2 * ("shock" in last), after_shock="service")
        return found | self.maybe(0.35, preventive=self.preventive()) | self.maybe(0.3, start=self.start(staged))

    def component(self):
        staged = self.rng.random() < 0.4
        modes = "xy" if self.happens(0.5) else ""
        found = {"repairs": self.repairs(modes, staged)} | self.maybe(0.15, count=2)
        found |= self.maybe(0.6, capacity=self.pick(2, 3, 5))
        if not modes:
            return found | self.mode(staged)
        found |= self.maybe(0.3, preventive=self.preventive()) | self.maybe(0.2, opportunistic=self.opportunistic())
        return found | self.maybe(0.3, start=self.start(staged)) | {"modes": {it: self.mode(staged) for it in modes}}

    def block(self, names):
        members = list(names)
        if len(names) > 2 and self.rng.random() < 0.6:
            members = [self.block(names[:2]), *names[2:]]
        kind = self.pick("series", "parallel", "standby")
        found = {kind: members} | self.maybe(0.5 * (kind != "series" and len(members) > 2), need=2)
        return found | self.unless_markov(0.5 * (kind == "standby"), rotate=self.pick(3, 4))

    def shutdown(self, names, every):
        found = {"every": every, "takes": self.pick(0, 2, 4, self.time(2)), "cost": 5, "work": {}}
        for name in names:
            work = {"do": self.pick("fix", "service", "patch")} | self.maybe(0.4, nth=2)
            found["work"] |= self.maybe(0.6, **{name: work | self.unless_markov(0.3, min_age=3.7)})
        return found | self.maybe(0.4, first=self.pick(0, 2, 4))

    def plant(self, sizes=(1, 2, 2, 3)):
        names = "abcd"[: self.pick(*sizes)]
        found = {"components": {name: self.component() for name in names}, "structure": self.block(names)}
        found["while_down"] = self.maybe(0.3, wear=True) | self.maybe(0.2, repairs="cause")
        found["while_down"] |= self.maybe(0.4, overrun="wait")
        found |= self.maybe(0.4, crews={"fitters": {"size": 1, "order": self.pick("fifo", "priority")}})
        shutdowns = {"major": self.shutdown(names, 12)} | self.maybe(0.3, minor=self.shutdown(names, self.pick(6, 8)))
        found |= self.unless_markov(0.5, shutdowns=shutdowns) | self.maybe(0.5, setup_cost=8)
        return found | {"downtime_cost": 1, "demand": self.pick(2, 4), "shortfall_cost": 0.5}


class Unideal(Mixer):
    """Adds tests that miss, common causes, spares that age or do not start, networks and shared units."""

    def chance(self):
        return self.pick(0.2, 0.5, 0.8)

    def mode(self, staged):
        found = super().mode(staged)
        if "inspection" not in found and self.happens(0.25):
            found |= {"hidden": True, "inspection": self.inspection()}
        if "inspection" in found:
            self.make_fallible(found)
        return found | self.spare_keys(0.3)

    def make_fallible(self, mode):
        inspection = mode["inspection"]
        inspection |= self.maybe(0.4, finds=self.chance()) | self.maybe(0.2, then=self.pick("patch", "service"))
        for stage in mode.get("stages", {}).values():
            keys = self.maybe(0.3, finds=self.pick(self.chance(), self.reading())) | self.maybe(0.2, cost=3)
            stage["inspection"] = stage.get("inspection", {}) | keys | self.maybe(0.2, takes=self.length(1))
        if mode.get("hidden"):
            mode |= self.maybe(0.3, diagnostic_coverage=self.chance())
            full = self.unless_markov(0.7, full_every=self.pick(8, 12, 18))
            inspection |= self.maybe(0.5, coverage=self.chance(), **full)

    def reading(self):
        good = self.chance()
        return {"good": good, "worn": 1 - good}

    def spare_keys(self, chance):
        return self.maybe(chance, idle_wear=self.pick(0.25, 0.5, 1)) | self.maybe(chance, start_failure=self.chance())

    def component(self):
        return super().component() | self.spare_keys(0.2)

    def block(self, names):
        if len(names) > 1 and self.rng.random() < 0.15:
            return self.network(names)
        members = self.members(list(names))
        kind = self.pick("series", "parallel", "standby", "standby")
        found = {kind: members} | self.maybe(0.4 * (kind != "series" and len(members) > 2), need=2)
        if kind == "standby":
            found |= self.unless_markov(0.4, rotate=self.pick(3, 4)) | self.maybe(0.4, switch_back=False)
        if kind == "parallel":
            speeds = {working: self.pick(0.5, 2, 3) for working in range(1, len(members) + 1)}
            found |= self.maybe(0.6, load_sharing=speeds)
        return found

    def members(self, names):
        """Some may form a block, and one of those may stand elsewhere too."""
        if len(names) < 3 or self.rng.random() < 0.3:
            return names
        cut = self.rng.randrange(2, len(names))
        inner, rest = names[:cut], names[cut:]
        if self.rng.random() < 0.4:
            rest.append(self.pick(*inner))
        members = [self.block(inner), *self.pick(rest, [self.block(rest)] if len(rest) < len(names) else rest)]
        self.rng.shuffle(members)
        return members

    def network(self, names):
        """Each member is on some path, and links may run both ways."""
        links = {start: [] for start in ("in", *names)}
        for place, name in enumerate(names):
            links[self.pick("in", "in", *names[:place])].append(name)
        for name in names:
            others = [it for it in (*names, "out") if it != name and it not in links[name]]
            links[name] += [it for it in others if self.rng.random() < 0.25 or (it == "out" and not links[name])]
        return {"network": links}

    def shock(self, components):
        """Its hidden members must be alike in their coverage."""
        parts = {}
        for name in self.rng.sample(list(components), self.rng.randint(1, len(components))):
            modes = components[name].get("modes", {})
            if modes and self.rng.random() < 0.5:
                parts[f"{name}.y"] = modes["y"]
            else:
                parts[name] = modes.get("x", components[name])
        hidden = [coverages(part) for part in parts.values() if part.get("hidden")]
        members = [name for name, part in parts.items() if not part.get("hidden") or coverages(part) == hidden[0]]
        return {"members": members, "shock": self.time(12)}

    def beta(self, components):
        """Gives some parts one exponential life."""
        parts = {}
        for name, component in components.items():
            modes = {f"{name}.{mode}": part for mode, part in component.get("modes", {}).items()}
            title, part = self.pick(*(modes or {name: component}).items())
            parts |= {title: part} if "life" in part else {}
        alike = {name: it for name, it in parts.items() if coverages(it) == coverages(next(iter(parts.values())))}
        for part in alike.values():
            part["life"] = exp(12)
        keys = {"members": list(alike), "beta": self.chance()} | self.maybe(0.5, beta_detected=self.chance())
        return {"wiring": keys} if alike else {}

    def plant(self, sizes=(1, 2, 2, 3, 3, 4)):
        found = super().plant(sizes)
        causes = self.maybe(0.35, flood=self.shock(found["components"]))
        if self.happens(0.4):
            causes |= self.beta(found["components"])
        return found | {"common_causes": causes}


def coverages(part):
    return part.get("diagnostic_coverage", 0), part.get("inspection", {}).get("coverage", 1)
