from rest_framework import serializers

from toneweb.jobs.models import Job


class JobSerializer(serializers.ModelSerializer):
    class Meta:
        model = Job
        fields = ["id", "project", "title", "state", "progress", "error", "created", "finished"]
        read_only_fields = fields
