"""The experimenter of a homing trial, who knows the truth: for the protocol and results alone."""

import math

import schemaflow as sf


class HomingTrial(sf.Block):
    """Lets an animal go out from a nest at the origin, and scores its trips home.

    The way out ends after `outbound`, once the animal is `distance` from the nest. That place is
    the feeder. A trip home ends after `inbound`, or within `reach` of the nest. For each further
    trip the animal is carried back to the feeder. `progress` is the share of the distance that a
    trip has made good within a path of that length; over many trials, 1 / its mean is the
    tortuosity of Stone et al. (2017).
    """

    pose = sf.In(shape=3, kind="pose")
    trip = sf.Out(about="0 on the way out, and then from 1")
    outward = sf.Out(about="1 on the way out")
    carry = sf.Out(about="1 for the step in which the animal is put back")
    place = sf.Out(shape=3, kind="pose", about="the feeder")
    done = sf.Out()
    closest = sf.State(math.inf, shape="trips", unit="m", about="the least distance to the nest")
    home = sf.State(shape="trips", dtype=bool, about="whether it came within reach")
    progress = sf.State(shape="trips")
    elapsed = sf.State(shape="trips", unit="s")
    begun = sf.State(dtype="int64", about="trips")
    feeder = sf.State(shape=3)
    path = sf.State(shape=3, unit="m", about="the last x and y, and the length of this trip")
    outbound = sf.Param(0.0, unit="s", at_least=0)
    distance = sf.Param(0.0, unit="m", at_least=0)
    inbound = sf.Param(60.0, unit="s", above=0)
    reach = sf.Param(0.0, unit="m", at_least=0, below=math.inf)
    diameter = sf.Param(0.2, unit="m", above=0, below=math.inf, about="of the nest, as drawn")

    def step(self, dt: float) -> None:
        away, self.carry = math.hypot(self.pose[0], self.pose[1]), 0.0
        if not self.begun:
            for k in range(3):
                self.feeder[k] = self.pose[k]
            if self.time + dt / 2 >= self.outbound and away >= self.distance:
                self.begin()
        elif not self.is_over(self.begun - 1, dt):
            self.score(self.begun - 1, away, dt)
        elif self.begun < self.closest.size:
            self.carry = 1.0
            self.begin()
        self.trip, self.outward = self.begun, not self.begun
        self.done = self.begun == self.closest.size and self.is_over(self.begun - 1, dt)
        for k in range(3):
            self.place[k] = self.feeder[k]

    def begin(self) -> None:
        self.begun += 1
        self.path[0], self.path[1], self.path[2] = self.feeder[0], self.feeder[1], 0.0

    def is_over(self, n: int, dt: float) -> bool:
        return self.home[n] or self.elapsed[n] + dt / 2 >= self.inbound

    def score(self, n: int, away: float, dt: float) -> None:
        self.path[2] += math.hypot(self.pose[0] - self.path[0], self.pose[1] - self.path[1])
        self.path[0], self.path[1] = self.pose[0], self.pose[1]
        self.closest[n], self.home[n] = min(self.closest[n], away), away < self.reach
        self.elapsed[n] += dt
        beeline = math.hypot(self.feeder[0], self.feeder[1])
        if beeline and self.path[2] <= beeline:
            self.progress[n] = 1 - self.closest[n] / beeline

    def scene(self) -> sf.Scene:
        nest = sf.Mark("disc", (0.0, 0.0), self.diameter, "#d95f02")
        return sf.Scene((nest, sf.Mark("disc", "place", self.diameter / 2, "#7570b3")))
