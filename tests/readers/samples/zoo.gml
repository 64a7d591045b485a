graph [
  label "Towns"
  node [ id 0 label "Évora" Longitude -7.9 Latitude 38.57 ]
  node [ id 1 label "Porto" Longitude -8.61 Latitude 41.15 ]
  node [ id 2 label "Vila Real" Longitude -7.74 Latitude 41.3 ]
  node [ id 3 label "Faro" Longitude -7.93 Latitude 37.02 ]
  edge [ source 0 target 1 length 1290.5 ]
  edge [ source 0 target 2 length 304 ]
  edge [ source 1 target 2 length 75.25 ]
  edge [ source 0 target 3 length 172 ]
  edge [ source 1 target 3 length 463 ]
]
