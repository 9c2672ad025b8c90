package api

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"time"
)

// Trace is a trace's spans by start time. The console streams it, and EachSpan reads it so.
type Trace struct {
	Spans []Span `json:"spans"`
	TraceSummary
}

// TraceSummary follows the spans of a trace.
type TraceSummary struct {
	// Total is what the trace adds to the organization's totals.
	Total Totals `json:"total"`
	Standing
}

// Outline is a span without its content.
type Outline struct {
	Event
	// Name is cut to 1,000 characters.
	Name              string `json:"name"`
	ParentSpanID      string `json:"parentSpanId"`
	StartTimeUnixNano uint64 `json:"startTimeUnixNano"`
	DurationNs        uint64 `json:"durationNs"`
}

// EachSpan visits a trace's spans as they arrive.
func (c *Client) EachSpan(ctx context.Context, traceID string, visit func(Span) error) (TraceSummary, error) {
	return streamTrace(ctx, c, c.inOrg("traces", traceID), visit)
}

// EachOutline is EachSpan without the content.
func (c *Client) EachOutline(ctx context.Context, traceID string, visit func(Outline) error) (TraceSummary, error) {
	return streamTrace(ctx, c, c.inOrg("traces", traceID, "outline"), visit)
}

func streamTrace[T any](ctx context.Context, c *Client, path string, visit func(T) error) (summary TraceSummary, err error) {
	// A trace takes as long as it takes, so only the wait for the next span is limited.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	waiting := time.AfterFunc(readTimeout, cancel)
	defer waiting.Stop()
	response, err := c.send(ctx, http.MethodGet, path, nil)
	if err != nil {
		return summary, err
	}
	defer response.Body.Close()

	var failure error
	err = decodeTrace(response.Body, &summary, func(span T) error {
		waiting.Stop()
		defer waiting.Reset(readTimeout)
		failure = visit(span)
		return failure
	})
	if err != nil && failure == nil {
		err = &Error{Message: fmt.Sprintf("the console's reply was cut short, or is not a trace: %v", err)}
	}
	return summary, err
}

// decodeTrace reads a Trace and keeps none of its spans.
func decodeTrace[T any](body io.Reader, summary *TraceSummary, visit func(T) error) error {
	decoder := json.NewDecoder(body)
	decoder.UseNumber()
	if err := expect(decoder, '{'); err != nil {
		return err
	}
	others := map[string]json.RawMessage{}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		if name, _ := token.(string); name == "spans" {
			err = decodeEach(decoder, visit)
		} else {
			var value json.RawMessage
			err = decoder.Decode(&value)
			others[name] = value
		}
		if err != nil {
			return err
		}
	}
	if err := expect(decoder, '}'); err != nil {
		return err
	}
	rest, _ := json.Marshal(others) // it was JSON
	return json.Unmarshal(rest, summary)
}

func decodeEach[T any](decoder *json.Decoder, visit func(T) error) error {
	if err := expect(decoder, '['); err != nil {
		return err
	}
	for decoder.More() {
		var item T
		if err := decoder.Decode(&item); err != nil {
			return err
		}
		if err := visit(item); err != nil {
			return err
		}
	}
	return expect(decoder, ']')
}

func expect(decoder *json.Decoder, want json.Delim) error {
	token, err := decoder.Token()
	if err == nil && token != want {
		err = fmt.Errorf("found %.40v in place of %v", token, want)
	}
	return err
}

// TraceWriter writes the JSON of a Trace a span at a time, of Span or of Outline.
type TraceWriter struct {
	// Encode makes the JSON of a value, on one line.
	Encode func(any) ([]byte, error)
	To     io.Writer
	begun  bool
}

// Add writes the next span.
func (w *TraceWriter) Add(span any) error {
	encoded, err := w.Encode(span)
	if err != nil {
		return err
	}
	before := ","
	if !w.begun {
		before, w.begun = `{"spans":[`, true
	}
	if _, err := io.WriteString(w.To, before); err != nil {
		return err
	}
	_, err = w.To.Write(encoded)
	return err
}

// Finish writes the rest. Until then the text is not valid JSON, so no reader can take a part for the whole.
func (w *TraceWriter) Finish(summary TraceSummary) error {
	encoded, err := w.Encode(summary)
	if err != nil {
		return err
	}
	before := ""
	if !w.begun {
		before = `{"spans":[`
	}
	_, err = fmt.Fprintf(w.To, "%s],%s\n", before, encoded[len("{"):])
	return err
}
