Replay: []
