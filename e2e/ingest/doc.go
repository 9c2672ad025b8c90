// Package ingest tests the OTLP routes, against the built binaries.
package ingest
