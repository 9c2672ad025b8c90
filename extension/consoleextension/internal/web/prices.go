package web

import (
	"cmp"
	"encoding/json"
	"time"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/web/format"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/service"
)

const (
	pricesPath = "/settings/prices"
	// repriceTurn is how long one request goes on taking steps before the page shows how far it has come.
	repriceTurn = 3 * time.Second
	// maxCarriedModels keeps what a page carries to its next request within a form's size.
	maxCarriedModels = 50
)

type pricesPage struct {
	frame
	Prices []api.Price
	// Changed is the model whose price was just set or removed.
	Changed string
	Since   string
	// Run is the repricing so far, and Carried the same for the request that goes on with it.
	Run     *api.Repricing
	Carried string
}

func (v *visit) pricesPage() (page pricesPage, err error) {
	page = pricesPage{frame: v.framed("Prices", pricesPath), Changed: v.query.Get("changed")}
	page.Since = cmp.Or(v.r.PostForm.Get("since"), v.query.Get("since"), time.Now().AddDate(0, 0, -30).Format(time.DateOnly))
	page.Prices, err = v.org.Prices(v.context())
	return page, err
}

func showPrices(v *visit) error {
	page, err := v.pricesPage()
	if err != nil {
		return err
	}
	return v.render("prices", page)
}

func (pricesPage) Rate(rate *float64) string {
	if rate == nil {
		return "As input"
	}
	return api.FormatRate(*rate)
}

func (pricesPage) Signed(amount api.USD) string {
	return [...]string{"−", "", "+"}[amount.Sign()+1] + format.SmallMoney(api.USD{Decimal: amount.Abs()})
}

// Goal is the events that the repricing will have checked at its end.
func (p pricesPage) Goal() uint64 { return p.Run.Checked + p.Run.Remaining }

// A priceForm sets the price of one model from the dashboard.
type priceForm struct {
	frame
	Model, Action string
}

// PriceForm is nil where no price can be set.
func (f frame) PriceForm(model string) *priceForm {
	if !f.Admin || model == api.NoModel {
		return nil
	}
	return &priceForm{f, model, f.Link(pricesPath)}
}

func setPrice(v *visit) (err error) {
	price := api.NewPrice{Model: v.field("model")}
	for _, field := range []struct {
		name string
		rate **float64
	}{{"input", &price.Input}, {"output", &price.Output}, {"cache-read", &price.CacheRead}, {"cache-write", &price.CacheWrite}} {
		if text := v.field(field.name); text != "" {
			if *field.rate, err = api.ParseRate(text); err != nil {
				return service.Invalid("%s: %v", field.name, err)
			}
		}
	}
	return v.backToPrices(v.org.SetPrice(v.context(), price))
}

func removePrice(v *visit) error {
	return v.backToPrices(v.org.RemovePrice(v.context(), v.field("remove")))
}

func (v *visit) backToPrices(changed api.Price, err error) error {
	if err != nil {
		return err
	}
	return v.goTo(v.frame.Link(pricesPath, "changed", changed.Model))
}

func reprice(v *visit) error {
	var run api.Repricing
	step := api.RepriceStep{Since: v.field("since"), DryRun: v.field("dry-run") != ""}
	if carried := v.field("carried"); carried != "" {
		if json.Unmarshal([]byte(carried), &run) != nil {
			return service.Invalid("the repricing cannot go on from this page: begin it again")
		}
		step = run.NextStep()
	}
	for began := time.Now(); ; step = run.NextStep() {
		done, err := v.org.Reprice(v.context(), step)
		if err != nil {
			return err
		}
		if run.Add(done); run.Next == "" || time.Since(began) > repriceTurn {
			break
		}
	}
	page, err := v.pricesPage()
	if err != nil {
		return err
	}
	page.Run, page.Carried = &run, carry(run)
	return v.render("prices", page)
}

// carry adds up the models that do not fit, and keeps only the first audit record's id.
func carry(run api.Repricing) string {
	if len(run.Models) > maxCarriedModels {
		var rest api.Repricing
		rest.AddModels(run.Models[maxCarriedModels:])
		kept := api.Repricing{Models: append([]api.ModelPriceChange{}, run.Models[:maxCarriedModels]...)}
		kept.AddModels([]api.ModelPriceChange{{Model: api.Others, PriceChange: rest.Total}})
		run.Models = kept.Models
	}
	run.AuditIDs = run.AuditIDs[:min(len(run.AuditIDs), 1)]
	encoded, _ := json.Marshal(run) // its fields always encode
	return string(encoded)
}
