using Workerd = import "/workerd/workerd.capnp";

const config :Workerd.Config = (
  services = [
    # A date before Node's modules came by default.
    (name = "app", worker = (modules = [(name = "app", esModule = embed "bundle.js")], compatibilityDate = "2025-01-01")),
    (name = "internet", network = (allow = [])),
  ],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (cfBlobHeader = "cf-blob"), service = "app")],
);
