# Draws are bound by CPU. Clients find a new replica when their connection reaches its age limit.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: headwater
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: headwater}
  minReplicas: 2
  maxReplicas: 16
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 600
