type: governance

status:
  class: processor
  stability:
    beta: [traces]
