Backdrop: [{rows: 6, columns: 8, slide: 3}, {rows: 4, columns: 4, slide: -3, colour: rgb}]
DetectionScore: [{neurons: 2, patterns: 2}]
DopamineSTDP: [{initial: [[0.5, 0.5, 0.5], [0, 0, 1]], spread: 0.1, rate: 50}]
HiddenPatterns: [{trains: 20, patterns: 2, length: 4 ms, share: 0.5}]
HodgkinHuxley: [{cells: 2, parents: [1, -1, 1], lengths: 100, diameters: 5, substep: 0.1 ms, current: 0.2, inputs: {excitation: 1, inhibition: 0.1}}]
MovingTargets: [{count: 2, wander: 2, speed: 100}]
PatternNeurons: [{initial: [[0.5, 0.5, 0.5], [1, 0, 1]], threshold: 1, inputs: {age: 0.0003}}]
Brightest: [{rows: 3, columns: 4}]
PolarMap: [{rows: 4, columns: 5, rings: 2, sectors: 8, pitch: 0.3}]
PursuitScore: [{count: 2, reach: 0.8}]
Replay: []
TimeShuffle: [{window: 5 ms}]
Sprites: [{shape: [6, 8], count: 2, pitch: 0.3, width: 0.7}]
Tiles:
  - {input_rows: 4, input_columns: 6, rows: 2, columns: 2}
  - {input_rows: 2, input_columns: 2, rows: 4, columns: 6}
