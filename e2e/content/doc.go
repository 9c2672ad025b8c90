// Package content checks that text planted in real senders' requests gets nowhere when content is strict.
package content
