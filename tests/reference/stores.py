"""A store of spares: its shelf, the repairs that wait at it, and the orders on their way."""

from reference.times import draw


class Store:
    def __init__(self, spec, plant):
        self.spec, self.plant = spec, plant
        self.shelf = spec["stock"]
        self.queue = []  # the parts whose repairs wait
        self.deliveries = []

    def ask(self, part):
        """For a repair that is ordered now."""
        self.plant.count_request(found=self.shelf > 0)
        self.queue.append(part)
        self.hand_out()
        size = self.spec.get("order_size", 1)
        position = self.shelf + size * len(self.deliveries) - len(self.queue)
        if position <= self.spec.get("reorder_at", self.spec["stock"] - 1):
            self.plant.spend(self.plant.price(self.spec, "order_cost"))
            self.deliveries.append(Delivery(self, size))

    def hand_out(self):
        while self.shelf and self.queue:
            self.shelf -= 1
            self.queue.pop(0).join_queue()

    def cancel(self, part):
        if part in self.queue:
            self.queue.remove(part)
        else:
            self.receive(1)

    def receive(self, spares):
        self.shelf += spares
        self.hand_out()


class Delivery:
    def __init__(self, store, size):
        self.store, self.size = store, size
        self.start_afresh()

    def start_afresh(self):
        self.left = {"arrived": draw(self.store.spec["lead_time"], self.store.plant.rng)}

    def arrived(self):
        self.store.deliveries.remove(self)
        self.store.receive(self.size)
