# @package _global_
# Table VI of Tian et al. (2021), one technique at a time, and the paper's fixed values of ρ and K.
defaults:
  - override /problem: smop1
  - override /strategy: psl

evaluation:
  budget: 100000

cases:
  - strategy.ablation=null,embedding,pca,rbm,dae
  - strategy.rho=0.1,0.5,1
  - strategy.hidden=10,20,40

hydra:
  sweeper:
    params:
      problem: smop1,smop2,smop3,smop4,smop5,smop6,smop7,smop8
      seed: range(30)
