type: audit_trail

status:
  class: receiver
  stability:
    beta: [logs]

tests:
  host: newHost(t)
