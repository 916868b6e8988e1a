Camera: []
Serial: []
Gymnasium:
  - {env: CartPole-v1, repeat: true, steps: 60}
  - {env: Pendulum-v1, options: {g: 9.81}}
  - {env: FrozenLake-v1, repeat: true}
