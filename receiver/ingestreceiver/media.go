package ingestreceiver

import (
	"fmt"
	"strings"

	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/requestbody"
)

type format string

const (
	formatJSON     format = "json"
	formatProtobuf format = "protobuf"
	// formatUndeclared is told from the body.
	formatUndeclared format = "undeclared"
	formatUnknown    format = "unknown"
)

func parseFormat(contentType string) format {
	mediaType, _, _ := strings.Cut(contentType, ";")
	switch strings.ToLower(strings.TrimSpace(mediaType)) {
	case "application/json", "application/x-ndjson", "application/jsonl":
		return formatJSON
	case "application/x-protobuf", "application/protobuf":
		return formatProtobuf
	case "", "application/x-www-form-urlencoded": // curl's default
		return formatUndeclared
	}
	return formatUnknown
}

func unknownType(contentType string) *refusal {
	return &refusal{cause: tenancy.CauseUnsupported, detail: "Content-Type", message: fmt.Sprintf(
		"unknown Content-Type %.80q: use application/json or application/x-protobuf", contentType)}
}

func unknownEncoding(encoding string) *refusal {
	return &refusal{cause: tenancy.CauseUnsupported, detail: "Content-Encoding", message: fmt.Sprintf(
		"unknown Content-Encoding %.80q: use %s", encoding, requestbody.Accepted)}
}
