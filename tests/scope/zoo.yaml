imports: [zoo_blocks.py]
duration: 200 ms
blocks:
  zoo: {type: Zoo}
  slow: {type: Zoo, every: 10 ms}
  gaps: {type: Gaps}
  spikes: {type: Poisson, shape: 2000, rate: 5}
  wave: {type: Sine, frequency: 10}
  drive: {type: Noise, shape: 64}
  layer: {type: Leaky, tau: 50 ms}
  see: {type: Constant, value: 1, schema: {tau: 10 ms}}
  snap: {type: Constant, value: 1, schema: {tau: 10 ms}}
wires:
  - drive -> layer
  - wave -> see.evidence
support:
  - see -> snap: 1
  - snap ~> see: -0.2
record: [slow.rgb, zoo.events, spikes.output, see.activity, layer.output]
views:
  - scene
  - support
  - slow.rgb
  - zoo.grey
  - zoo.stack
  - zoo.events
  - zoo.eye: {as: cells, at: zoo.directions}
  - zoo.wide
  - zoo.pose
  - spikes.output
  - see.activity: {title: Seeing}
  - layer.output
  - gaps.distance
