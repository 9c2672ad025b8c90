// Package sharedtext stores once the text that spans repeat, such as the history of a conversation. It does no I/O.
//
// A span's fields are its attribute values and then its events. The long ones are cut into pieces, which go to one
// pool. The span's row keeps the pool's id, a few runs of piece numbers, and whatever was not cut off.
// A span that is too small for that may still lose its openings, which its own table holds in a dictionary.
// docs/architecture.md has the design.
package sharedtext
