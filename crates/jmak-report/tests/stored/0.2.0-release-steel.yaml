version: 1
title: A calibrated steel
units:
  time: s
  length: µm
steel: {C: 0.1, Mn: 1.5, ae3: 800.8058}
parameters:
  gamma: 0.5000096
  sigma0: 1.074952  # the width in the micrographs
  beta1: 0  # finished specimens cannot show how the width grew
cooling:
  # Replace this path by yours: pairs of time and temperature, {file: log.csv}, or steps such as
  # {start: 900, steps: [{cool: 20, to: 680}, {hold: 60}, {cool: 20, to: 25}]}
  path: [[0, 900], [218.8, 25]]
  above: 560  # no ferrite forms below this
  table:
    - {temperature: 800.8058, alpha: 2.010367e-6, rho_star: 3.509113, p_eq: 0}
    - {temperature: 800, alpha: 2.066551e-6, rho_star: 3.503864, p_eq: 0.03061026}
    - {temperature: 799, alpha: 2.138466e-6, rho_star: 3.49736, p_eq: 0.06656625}
    - {temperature: 798, alpha: 2.212885e-6, rho_star: 3.49087, p_eq: 0.1004415}
    - {temperature: 797, alpha: 2.289894e-6, rho_star: 3.484392, p_eq: 0.132401}
    - {temperature: 796, alpha: 2.369583e-6, rho_star: 3.477926, p_eq: 0.1625932}
    - {temperature: 795, alpha: 2.452046e-6, rho_star: 3.471473, p_eq: 0.1911517}
    - {temperature: 794, alpha: 2.537379e-6, rho_star: 3.465033, p_eq: 0.2181976}
    - {temperature: 793, alpha: 2.625682e-6, rho_star: 3.458605, p_eq: 0.2438403}
    - {temperature: 792, alpha: 2.717059e-6, rho_star: 3.452189, p_eq: 0.2681794}
    - {temperature: 791, alpha: 2.811616e-6, rho_star: 3.445786, p_eq: 0.2913053}
    - {temperature: 790, alpha: 2.909464e-6, rho_star: 3.439395, p_eq: 0.3133006}
    - {temperature: 788, alpha: 3.115495e-6, rho_star: 3.426651, p_eq: 0.3541947}
    - {temperature: 786, alpha: 3.336119e-6, rho_star: 3.413956, p_eq: 0.391392}
    - {temperature: 785, alpha: 3.452223e-6, rho_star: 3.407626, p_eq: 0.4087471}
    - {temperature: 784, alpha: 3.572368e-6, rho_star: 3.401309, p_eq: 0.4253402}
    - {temperature: 782, alpha: 3.82535e-6, rho_star: 3.388712, p_eq: 0.4564192}
    - {temperature: 780, alpha: 4.096249e-6, rho_star: 3.376164, p_eq: 0.4849535}
    - {temperature: 778, alpha: 4.386336e-6, rho_star: 3.363664, p_eq: 0.5112219}
    - {temperature: 776, alpha: 4.696968e-6, rho_star: 3.351212, p_eq: 0.5354652}
    - {temperature: 775, alpha: 4.86044e-6, rho_star: 3.345004, p_eq: 0.5468937}
    - {temperature: 774, alpha: 5.029602e-6, rho_star: 3.338808, p_eq: 0.557892}
    - {temperature: 772, alpha: 5.385796e-6, rho_star: 3.326453, p_eq: 0.5786842}
    - {temperature: 770, alpha: 5.767219e-6, rho_star: 3.314145, p_eq: 0.5980012}
    - {temperature: 768, alpha: 6.175658e-6, rho_star: 3.301884, p_eq: 0.6159826}
    - {temperature: 765, alpha: 6.843195e-6, rho_star: 3.283583, p_eq: 0.6407166}
    - {temperature: 764, alpha: 7.081375e-6, rho_star: 3.277506, p_eq: 0.6484181}
    - {temperature: 760, alpha: 8.119943e-6, rho_star: 3.253314, p_eq: 0.6768181}
    - {temperature: 758, alpha: 8.69503e-6, rho_star: 3.241289, p_eq: 0.6897152}
    - {temperature: 755, alpha: 9.634934e-6, rho_star: 3.223337, p_eq: 0.7076292}
    - {temperature: 750, alpha: 0.00001143263, rho_star: 3.193649, p_eq: 0.7341531}
    - {temperature: 745, alpha: 0.00001356579, rho_star: 3.164245, p_eq: 0.7571624}
    - {temperature: 740, alpha: 0.00001609703, rho_star: 3.135125, p_eq: 0.777261}
    - {temperature: 735, alpha: 0.00001910065, rho_star: 3.106284, p_eq: 0.7949268}
    - {temperature: 730, alpha: 0.00002266481, rho_star: 3.077719, p_eq: 0.8105423}
    - {temperature: 725, alpha: 0.00002689414, rho_star: 3.04943, p_eq: 0.8244167}
    - {temperature: 720, alpha: 0.0000319128, rho_star: 3.021411, p_eq: 0.8368027}
    - {temperature: 715, alpha: 0.00003786812, rho_star: 2.993661, p_eq: 0.8479079}
    - {temperature: 710, alpha: 0.00004493495, rho_star: 2.966178, p_eq: 0.857905}
    - {temperature: 700, alpha: 0.0000632718, rho_star: 2.911998, p_eq: 0.8751281}
    - {temperature: 690, alpha: 0.00008909282, rho_star: 2.858851, p_eq: 0.8893749}
    - {temperature: 680, alpha: 0.0001254532, rho_star: 2.806716, p_eq: 0.9012982}
    - {temperature: 670, alpha: 0.0001766556, rho_star: 2.755574, p_eq: 0.9113804}
    - {temperature: 660, alpha: 0.0002487594, rho_star: 2.705405, p_eq: 0.9199841}
    - {temperature: 650, alpha: 0.0003502985, rho_star: 2.656189, p_eq: 0.9273863}
    - {temperature: 640, alpha: 0.0004932914, rho_star: 2.607908, p_eq: 0.9338019}
    - {temperature: 630, alpha: 0.0006946649, rho_star: 2.560543, p_eq: 0.9393994}
    - {temperature: 620, alpha: 0.0009782588, rho_star: 2.514076, p_eq: 0.9443129}
    - {temperature: 610, alpha: 0.00137765, rho_star: 2.46849, p_eq: 0.9486499}
    - {temperature: 600, alpha: 0.001940127, rho_star: 2.423767, p_eq: 0.9524974}
    - {temperature: 590, alpha: 0.0027323, rho_star: 2.37989, p_eq: 0.9559267}
    - {temperature: 580, alpha: 0.003847982, rho_star: 2.336843, p_eq: 0.9589964}
    - {temperature: 570, alpha: 0.005419312, rho_star: 2.294609, p_eq: 0.9617554}
    - {temperature: 560, alpha: 0.007632414, rho_star: 2.253172, p_eq: 0.9642441}
calibration:  # what the table rests on; predictions beyond it are flagged
  sizes: true
  rates: [1, 20]
  temperatures: [562.8, 779.5]
  paces: [1, 1]  # 1 is steady cooling, and 0 a hold
  gamma: 0.5000096
  size_rates: [1, 20]
  error: 0.0042  # in P, of runs that were left out
  measured:  # fraction, time since Ae3, temperature
    - [0.1, 31.79, 769]
    - [0.5, 52.88, 747.9]
    - [0.8, 80.09, 720.7]
    - [0.1, 16.22, 719.7]
    - [0.5, 26.15, 670.1]
    - [0.8, 32.79, 636.9]
    - [0.1, 9.192, 617]
