package api

import (
	"context"
	"net/http"
	"strconv"
)

// Alert says that a figure crossed a line. It is also the data of a webhook.
type Alert struct {
	ID           string `json:"id"`
	Organization string `json:"organization"`
	Kind         string `json:"kind"`
	Severity     string `json:"severity"`
	// RuleID and Rule are the id and the name of the budget or rule.
	RuleID  string `json:"ruleId"`
	Rule    string `json:"rule"`
	Title   string `json:"title"`
	Message string `json:"message"`
	// Crossing is absent where no figure was compared.
	Crossing     *Crossing          `json:"crossing,omitempty"`
	Since        *Time              `json:"since"`
	Until        *Time              `json:"until"`
	About        []AlertTerm        `json:"about"`
	Contributors []AlertContributor `json:"contributors"`
	// URL is of the console's page that shows it.
	URL      string `json:"url"`
	RaisedAt Time   `json:"raisedAt"`
	// EndsAt is when it stops firing, or stopped.
	EndsAt Time `json:"endsAt"`
}

// Crossing is a figure, and the line that it crossed.
type Crossing struct {
	Observed  float64 `json:"observed"`
	Threshold float64 `json:"threshold"`
	Unit      string  `json:"unit"`
}

// AlertTerm is one value of a dimension.
type AlertTerm struct {
	By    string `json:"by"`
	Value string `json:"value"`
}

// AlertContributor has its part of an alert's spend.
type AlertContributor struct {
	AlertTerm
	SpendUSD USD `json:"spendUsd"`
}

func (c AlertContributor) String() string {
	amount := c.SpendUSD.StringFixed(2)
	if c.SpendUSD.Round(2).IsZero() && !c.SpendUSD.IsZero() {
		amount = c.SpendUSD.String()
	}
	return c.By + " " + c.Value + ": $" + amount
}

// RaisedAlert is an alert in the history.
type RaisedAlert struct {
	Alert
	Firing bool `json:"firing"`
	// Withheld is set on one that went to no channel, as its rule had raised too many.
	Withheld   bool       `json:"withheld"`
	Deliveries []Delivery `json:"deliveries"`
	// Path is URL without the console's address.
	Path string `json:"-"`
}

// The statuses of a delivery.
const (
	DeliveryPending   = "pending"
	DeliveryRetrying  = "retrying"
	DeliveryDelivered = "delivered"
	DeliveryGivenUp   = "given_up"
	DeliveryNoChannel = "no_channel"
)

// Delivery is how an alert stands with one channel.
type Delivery struct {
	Channel     string `json:"channel"`
	Status      string `json:"status"`
	Attempts    uint32 `json:"attempts"`
	DeliveredAt *Time  `json:"deliveredAt"`
	// Failure is why the last attempt failed.
	Failure string `json:"failure,omitempty"`
}

// AlertPage has the newest first. Next is empty on the last page.
type AlertPage struct {
	Alerts []RaisedAlert `json:"alerts"`
	Next   string        `json:"next,omitempty"`
}

// AlertQuery selects alerts. Every field may be empty.
type AlertQuery struct {
	Kind       string
	OnlyFiring bool
	// Page is the Next of the page before.
	Page  string
	Limit int
}

// Sizes of a page of alerts.
const (
	DefaultAlertLimit = 50
	MaxAlertLimit     = 1_000
)

// The statuses of a channel.
const (
	ChannelUntried    = "untried"
	ChannelWorking    = "working"
	ChannelFailing    = "failing"
	ChannelUndeclared = "undeclared"
)

// ChannelSettings is a channel without its deliveries. Its URL is in no reply.
type ChannelSettings struct {
	ID        string `json:"id"`
	Name      string `json:"name"`
	Type      string `json:"type"`
	Declared  bool   `json:"declared"`
	CreatedAt Time   `json:"createdAt"`
}

// Channel is a place that alerts go to.
type Channel struct {
	ChannelSettings
	Status          string `json:"status"`
	LastAttemptAt   *Time  `json:"lastAttemptAt"`
	LastDeliveredAt *Time  `json:"lastDeliveredAt"`
	// Failure is why the last attempt failed.
	Failure string `json:"failure,omitempty"`
	// Waiting counts the alerts that are still tried, and GivenUp those that no longer are.
	Waiting uint64 `json:"waiting"`
	GivenUp uint64 `json:"givenUp"`
}

// ChannelSecret has a webhook's secret, where that is new.
type ChannelSecret struct {
	ChannelSettings
	Secret string `json:"secret,omitempty"`
}

// NewChannel asks for a channel.
type NewChannel struct {
	Name string `json:"name"`
	Type string `json:"type"`
	URL  string `json:"url"`
}

// ChannelUpdate asks for another URL, for a webhook's next secret, or for both.
type ChannelUpdate struct {
	URL          *string `json:"url,omitempty"`
	RotateSecret bool    `json:"rotateSecret,omitempty"`
}

// ChannelTest is what became of a test alert.
type ChannelTest struct {
	Channel   string `json:"channel"`
	AlertID   string `json:"alertId"`
	Delivered bool   `json:"delivered"`
	Failure   string `json:"failure,omitempty"`
}

// Alerts returns a page of the history.
func (c *Client) Alerts(ctx context.Context, q AlertQuery) (AlertPage, error) {
	values := parameters("kind", q.Kind, "page", q.Page)
	if q.OnlyFiring {
		values.Set("firing", "true")
	}
	if q.Limit != 0 {
		values.Set("limit", strconv.Itoa(q.Limit))
	}
	return get[AlertPage](ctx, c, c.inOrg("alerts"), values)
}

// Channels lists the channels, with how their deliveries fare.
func (c *Client) Channels(ctx context.Context) ([]Channel, error) {
	return get[[]Channel](ctx, c, c.inOrg("channels"), nil)
}

// CreateChannel makes a channel.
func (c *Client) CreateChannel(ctx context.Context, channel NewChannel) (ChannelSecret, error) {
	return post[ChannelSecret](ctx, c, c.inOrg("channels"), channel)
}

// UpdateChannel changes a channel's URL or secret.
func (c *Client) UpdateChannel(ctx context.Context, name string, update ChannelUpdate) (ChannelSecret, error) {
	return call[ChannelSecret](ctx, c, http.MethodPatch, c.inOrg("channels", name), update)
}

// TestChannel sends a test alert, and waits for the answer.
func (c *Client) TestChannel(ctx context.Context, name string) (ChannelTest, error) {
	return post[ChannelTest](ctx, c, c.inOrg("channels", name, "test"), nil)
}

// DeleteChannel ends a channel.
func (c *Client) DeleteChannel(ctx context.Context, name string) (Receipt, error) {
	return call[Receipt](ctx, c, http.MethodDelete, c.inOrg("channels", name), nil)
}
