// Package genai tests what is read from each sender's spans, against the built binaries.
package genai
