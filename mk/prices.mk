# Regenerates the price table from the pinned @pydantic/genai-prices.
.PHONY: prices
prices: internal/pricing/generate/$(INSTALLED)
	node internal/pricing/generate/table.mjs internal/pricing/prices.json
