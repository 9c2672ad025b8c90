package genai

import (
	"cmp"
	"math"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
)

// Details is what is read from a stored span when it is shown.
type Details struct {
	Customer     Customer
	ThreadID     string
	TraceGroupID string
	LogType      string

	Request       RequestParameters
	ResponseModel string
	// TotalTokens is as reported, or else input plus output.
	TotalTokens int64

	Input    []Message
	Output   []Message
	Metadata pcommon.Map
}

// Customer is whom a call was made for.
type Customer struct {
	Identifier string `json:"identifier"`
	Email      string `json:"email"`
	Name       string `json:"name"`
}

// RequestParameters are nil where the span does not give them.
type RequestParameters struct {
	Temperature *float64 `json:"temperature,omitempty"`
	TopP        *float64 `json:"topP,omitempty"`
	MaxTokens   *int64   `json:"maxTokens,omitempty"`
}

// Describe reads a span with the attributes of its resource.
func Describe(resource pcommon.Map, span ptrace.Span) Details {
	r := defaultIndex.NewReader()
	r.SetResource(resource)
	fields := r.Read(pcommon.NewInstrumentationScope(), span)
	attributes := span.Attributes()

	// The governance processor's results come first, since it may have run with other lists.
	details := Details{
		Customer: Customer{
			Identifier: cmp.Or(textOf(attributes, attr.Customer), fields.Customer),
			Email:      r.text(customerEmail),
			Name:       r.text(customerName),
		},
		ThreadID:      cmp.Or(textOf(attributes, attr.Thread), fields.Thread),
		TraceGroupID:  fields.TraceGroup,
		LogType:       r.text(logType),
		Request:       RequestParameters{Temperature: r.parameter(temperature), TopP: r.parameter(topP)},
		ResponseModel: cmp.Or(textOf(attributes, attr.ResponseModel), fields.ResponseModel),
		TotalTokens:   total(attributes, &fields.Usage),
		Metadata:      Metadata(resource, attributes),
	}
	if limit, _ := r.tokens(maxTokens); limit.Set {
		details.Request.MaxTokens = &limit.Value
	}
	details.Input, details.Output = messagesOf(span)
	return details
}

func (r *Reader) parameter(f field) *float64 {
	if number, entry := r.number(f, math.MaxFloat64); entry != nil {
		return &number
	}
	return nil
}

func total(attributes pcommon.Map, usage *Usage) int64 {
	if usage.Total.Set {
		return usage.Total.Value
	}
	count := func(result string, read Figure) int64 {
		if value, ok := attributes.Get(result); ok {
			return value.Int()
		}
		return read.Value
	}
	return count(attr.TokensInput, usage.Input) + count(attr.TokensOutput, usage.Output)
}
