type: registry

status:
  class: extension
  stability:
    beta: [extension]

tests:
  host: newHost(t)
