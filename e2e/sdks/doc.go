// Package sdks runs real tracing SDKs against a provider on loopback, and compares the totals with that provider's bill.
package sdks
