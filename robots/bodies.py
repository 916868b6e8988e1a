"""A body that moves on the plane."""

import math

import schemaflow as sf


class PlanarBody(sf.Block):
    """Turns, and moves in any direction: tau dv/dt = drive - v, and d position/dt = v + drift.

    The drive is `forward` along the heading plus `sideways` to its left. `tau` is mass over drag;
    at 0 the body takes the velocity at once. Each step turns first, and is stable at any dt.
    """

    turn = sf.In(unit="rad/s", about="positive to the left")
    forward = sf.In(unit="m/s")
    sideways = sf.In(unit="m/s", about="positive to the left")
    drift = sf.In(shape=2, unit="m/s", about="along x and y: a current, or an obstacle's push")
    carry = sf.In(about="while on, the body is set down at `place`, at rest")
    place = sf.In(shape=3, kind="pose")
    pose = sf.Out(shape=3, kind="pose", about="the heading is from -pi to pi")
    velocity = sf.Out(shape=2, unit="m/s", about="over the ground, along x and y")
    motion = sf.State(shape=5, about="x, y, heading, and v along x and y")
    nose = sf.State(shape=(2, 2), unit="m", about="a line that shows the heading")
    x = sf.Param(0.0, unit="m", about="where it starts")
    y = sf.Param(0.0, unit="m")
    heading = sf.Param(0.0, unit="rad")
    scatter = sf.Param(0.0, unit="rad", at_least=0, about="of the first heading, at most")
    tau = sf.Param(0.0, unit="s", at_least=0, below=math.inf)
    diameter = sf.Param(0.1, unit="m", above=0, below=math.inf, about="as drawn")

    def setup(self) -> None:
        heading = self.heading + self.rng.uniform(-self.scatter, self.scatter)
        self.motion[:3] = self.x, self.y, heading
        self.report()

    def step(self, dt: float) -> None:
        if self.carry:
            for k in range(3):
                self.motion[k] = self.place[k]
            self.motion[3] = self.motion[4] = self.velocity[0] = self.velocity[1] = 0.0
        else:
            self.move(dt)
        self.report()

    def move(self, dt: float) -> None:
        self.motion[2] += dt * self.turn
        cos, sin = math.cos(self.motion[2]), math.sin(self.motion[2])
        ahead, left = self.forward, self.sideways
        for k, drive in enumerate((ahead * cos - left * sin, ahead * sin + left * cos)):
            self.motion[3 + k] += dt / (self.tau + dt) * (drive - self.motion[3 + k])
            self.velocity[k] = self.motion[3 + k] + self.drift[k]
            self.motion[k] += dt * self.velocity[k]

    def report(self) -> None:
        heading = self.motion[2] = self.pose[2] = wrap(self.motion[2])
        for k, ahead in enumerate((math.cos(heading), math.sin(heading))):
            self.nose[0, k] = self.pose[k] = self.motion[k]
            self.nose[1, k] = self.motion[k] + self.diameter * ahead

    def scene(self) -> sf.Scene:
        trail = sf.Mark("trail", "pose", colour="#74a9cf")
        body = sf.Mark("disc", "pose", self.diameter, "#343a40")
        return sf.Scene((trail, sf.Mark("line", "nose", colour="#343a40"), body))


def wrap(angle: float) -> float:
    """The same direction, from -pi up to pi."""
    return angle if -math.pi <= angle < math.pi else (angle + math.pi) % math.tau - math.pi
