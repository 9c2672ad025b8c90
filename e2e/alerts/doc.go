// Package alerts tests what the built collector sends out: alerts to channels, and the audit trail to a SIEM.
package alerts
