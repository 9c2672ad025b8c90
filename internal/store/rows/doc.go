// Package rows converts between spans and the rows of span_store, text_store, event_store and trace_index.
package rows
