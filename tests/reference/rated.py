"""Random plants with tables of ratings, readings of failure and repairs that may not succeed."""

from reference.mixtures import Unideal


class Rated(Unideal):
    """With `markov` there are no tables. Steps tie with each other, and with dates."""

    def repairs(self, modes, staged):
        found = super().repairs(modes, staged)
        for repair in found.values():
            succeeds = self.chance()
            if succeeds or repair["takes"]:
                repair |= self.maybe(0.5, succeeds=succeeds)
        return found

    def moves(self, *targets):
        first, second = self.rng.sample(targets, 2)
        chance = self.chance()
        return {first: chance, second: (1 - chance) * self.chance()}

    def misreading(self, *targets):
        first, second = self.rng.sample(targets, 2)
        chance = self.chance()
        return {first: chance, second: 1 - chance}

    def mode(self, staged):
        found = super().mode(staged)
        stages = found.get("stages", {})
        if stages and "inspection" in found:
            found["inspection"] |= self.maybe(0.5, finds_failed=self.misreading("good", "worn", "failed"))
            for stage in stages.values():
                stage["inspection"] |= self.maybe(0.5, finds=self.misreading("good", "worn", "failed"))
        if stages and not self.markov and self.happens(0.4):
            self.rate(found)
        return found

    def rate(self, mode):
        mode["step"] = self.pick(2, 2, 4)
        good, worn = mode["stages"].values()
        good["moves"], worn["moves"] = self.moves("worn", "failed"), self.moves("good", "failed")
        for stage in (good, worn):
            del stage["wear"]
            stage.pop("shock", None)
