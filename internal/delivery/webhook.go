package delivery

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strconv"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
)

// webhookPayload is the envelope that Standard Webhooks recommends.
type webhookPayload struct {
	Type      string    `json:"type"`
	Timestamp api.Time  `json:"timestamp"`
	Data      api.Alert `json:"data"`
}

// webhookRequest follows Standard Webhooks 1.0.0. The id is the alert's on every attempt, and the timestamp the attempt's.
func webhookRequest(to destination, alerts []api.Alert) (request, error) {
	alert := alerts[0]
	key, err := registry.ParseSigningKey(to.signingKey)
	if err != nil {
		return request{}, err
	}
	payload := webhookPayload{Type: "alert.raised", Timestamp: alert.RaisedAt, Data: alert}
	if alert.Kind == testKind {
		payload.Type = "alert.test"
	}
	body, err := json.Marshal(payload)
	timestamp := strconv.FormatInt(time.Now().Unix(), 10)
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(alert.ID + "." + timestamp + "."))
	mac.Write(body)
	header := http.Header{}
	header.Set("webhook-id", alert.ID)
	header.Set("webhook-timestamp", timestamp)
	header.Set("webhook-signature", "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	return request{url: to.url, header: header, body: body}, err
}
