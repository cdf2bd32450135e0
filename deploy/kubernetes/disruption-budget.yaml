apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: headwater
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: headwater
