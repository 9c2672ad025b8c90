type: project_routing

status:
  class: processor
  stability:
    beta: [traces]

tests:
  # That test sends spans with no caller and wants them taken, which this processor must never do.
  skip_lifecycle: true
