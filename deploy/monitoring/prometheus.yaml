# Scrapes Spanledger's console. Make the token with: spanledger token create prometheus --role reporter
global:
  scrape_interval: 1m
  evaluation_interval: 1m

rule_files:
  - alert-rules.yaml

scrape_configs:
  - job_name: spanledger
    scrape_timeout: 30s
    authorization:
      credentials_file: spanledger-token
    # Every collector gives the same figures, so one address is enough. The rules and the dashboard allow for more.
    static_configs:
      - targets: [127.0.0.1:4380]
