// A long repricing takes several requests. Without this, each needs a click.
document.getElementById("go-on").requestSubmit();
