package attr

// ContentLost is true on a span that is read back without the text that it shares with others, as the store has lost that.
const ContentLost = "spanledger.content.lost"
