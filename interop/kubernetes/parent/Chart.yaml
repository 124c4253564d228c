apiVersion: v2
name: shop
version: 1.0.0
dependencies:
  - { name: quorate, version: 0.1.0, repository: "file://../../../helm/quorate" }
