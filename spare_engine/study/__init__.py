"""Making test cases from clean audio, and scoring their restoration."""
