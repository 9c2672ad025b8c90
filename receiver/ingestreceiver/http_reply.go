package ingestreceiver

import (
	"encoding/json"
	"math"
	"net/http"
	"strconv"

	"google.golang.org/protobuf/proto"

	"github.com/spanledger/spanledger/internal/tenancy"
)

// OTLP's own JSON would write the counts as strings; the vendors' clients expect numbers.
type partialSuccess struct {
	RejectedSpans      *int   `json:"rejectedSpans,omitempty"`
	RejectedLogRecords *int   `json:"rejectedLogRecords,omitempty"`
	ErrorMessage       string `json:"errorMessage"`
}

type applicationReply struct {
	PartialSuccess *partialSuccess `json:"partialSuccess,omitempty"`
}

type sourceReply struct {
	Accepted       bool            `json:"accepted"`
	Bytes          int             `json:"bytes"`
	Events         int             `json:"events"`
	Hint           string          `json:"hint,omitempty"`
	PartialSuccess *partialSuccess `json:"partialSuccess,omitempty"`
}

type errorReply struct {
	Error string `json:"error"`
}

type allRejectedReply struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

func writeReceipt(w http.ResponseWriter, sent format, found route, done *receipt) {
	var partial *partialSuccess
	if count := done.tally.Rejected(); done.signal == signalLogs && count > 0 {
		partial = &partialSuccess{RejectedLogRecords: &count, ErrorMessage: done.message}
	} else if count > 0 || found.alwaysPartial {
		partial = &partialSuccess{RejectedSpans: &count, ErrorMessage: done.message}
	}
	hint := done.hint()
	if hint != "" {
		w.Header().Set(hintHeader, hint)
	}
	code := http.StatusOK
	if found.sourceID != "" {
		code = http.StatusAccepted
	}
	switch {
	case sent == formatProtobuf:
		writeProtobuf(w, code, done.response())
	case found.sourceID != "":
		writeJSON(w, code, sourceReply{Accepted: true, Bytes: done.bytes, Events: done.tally.Accepted, Hint: hint, PartialSuccess: partial})
	default:
		writeJSON(w, code, applicationReply{PartialSuccess: partial})
	}
}

func writeRefusal(w http.ResponseWriter, sent format, refused *refusal) {
	switch {
	case refused.retryAfter > 0:
		w.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(refused.retryAfter.Seconds()))))
	case refused.cause == causeWrongMethod:
		w.Header().Set("Allow", http.MethodPost)
	case refused.cause == tenancy.CauseUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	code := replyCodes[refused.cause].http
	switch {
	case sent == formatProtobuf:
		writeProtobuf(w, code, refused.status().Proto())
	case refused.cause == causeAllRejected:
		writeJSON(w, code, allRejectedReply{Code: code, Message: refused.message})
	default:
		writeJSON(w, code, errorReply{Error: refused.message})
	}
}

func writeJSON(w http.ResponseWriter, code int, reply any) {
	encoded, err := json.Marshal(reply)
	write(w, code, "application/json", encoded, err)
}

func writeProtobuf(w http.ResponseWriter, code int, reply proto.Message) {
	encoded, err := proto.Marshal(reply)
	write(w, code, "application/x-protobuf", encoded, err)
}

func write(w http.ResponseWriter, code int, contentType string, encoded []byte, encodingErr error) {
	if encodingErr != nil {
		http.Error(w, "encoding the reply: "+encodingErr.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(encoded)))
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(code)
	// A sender that is gone retries, and the retry counts once.
	_, _ = w.Write(encoded)
}
