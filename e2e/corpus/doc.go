// Package corpus checks the totals for what real senders sent against what their providers billed.
package corpus
