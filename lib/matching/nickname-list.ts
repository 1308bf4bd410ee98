/** Groups of given names that stand for one another, with a comma after each. The list is model-written, from general knowledge. */

const ENGLISH = `
  aaron ron, abigail abby abbie gail, abraham abe bram, adelaide addie, agnes aggie, alan allan al,
  albert al bert bertie, alexander alex alec xander sandy, alexandra alex lexi sandra sandy, alfred alf alfie fred,
  alice ally allie, alison allison ali ally, amanda mandy, amelia amy millie, andrew andy drew, angela angie,
  ann anne anna annie nan nancy, anthony antony tony, antoinette antonia toni, archibald archie, arnold arnie,
  arthur art artie, barbara barb babs barbie, bartholomew bart, beatrice bea trixie, benjamin ben benny benji,
  bernard bernie barney, bradley brad, bridget biddy bridie, calvin cal, caroline carolyn carol carrie,
  cassandra cassie, catherine cathy cate kate katie kitty,
  katherine katharine kathryn kathy kate katie kat kay kit kitty, kathleen kathy kate katie, cecilia cissy celia,
  charles charlie charley chuck chas chip, charlotte lottie charlie,
  christina christine chris chrissy christy tina, christopher chris kit topher, clifford cliff, constance connie,
  cornelius neil con, cynthia cindy, daniel dan danny, danielle dani, david dave davey davy,
  deborah debra deb debbie debby, dennis denny, dolores lola dolly, dominic dom nick, donald don donnie donny,
  dorothy dot dottie dolly dora, douglas doug, edgar ed eddie, edith edie, edmund ed eddie ned ted,
  edward ed eddie eddy ned ted teddy, edwin ed eddie, eleanor ellie ella nell nellie nora,
  elizabeth elisabeth liz lizzie lizzy beth betty betsy bess bessie eliza libby lisa elsie, emily em emmy millie,
  eric rick ricky, ernest ernie, esther essie hetty, eugene gene, evelyn eve evie, florence flo flossie,
  frances fran frannie fanny frankie, francis frank fran, franklin frank,
  frederick frederic fred freddie freddy fritz rick, gabriel gabe, gabrielle gabriella gabby,
  geoffrey jeffrey jeffery geoff jeff, george georgie, gerald gerard gerry jerry, geraldine gerry,
  gertrude gertie trudy, gilbert gil bert, gregory greg, gwendolyn gwen, harold harry hal, harriet hattie,
  helen nell nellie, henry harry hank hal, herbert herb bert, howard howie, isaac ike zac,
  isabel isabella isabelle izzy bella belle, jacob jake, jacqueline jackie, james jim jimmy jimmie jamie,
  jane janie jenny, janet jan, jennifer jen jenny jennie, jeremiah jeremy jerry, jerome jerry, jessica jess jessie,
  joanna joanne jo, john jack johnny johnnie jon, jonathan jon jonny, joseph joe joey, josephine jo josie,
  joshua josh, judith judy jude, julia julie jules, kenneth ken kenny, kimberly kim,
  lawrence laurence larry laurie, laura laurie, leonard len lenny leo, leslie les, lillian lily,
  louis lewis lou louie, louise lou lulu, lucinda lucille lucy, madeline madeleine maddie,
  margaret maggie meg peg peggy marge margie madge daisy greta rita, martha marty mattie, martin marty,
  mary molly polly mae mamie, matilda tilly mattie, matthew matt matty, melissa mel missy, melvin mel,
  michael mike mikey mick mickey, michelle shelly, mildred millie, mitchell mitch, nathaniel nathan nat nate,
  nicholas nick nicky, nicole nicola nikki nicky, norman norm, oliver ollie, olivia liv livvy, pamela pam,
  patricia pat patty patsy trish tricia, patrick pat paddy rick, penelope penny, peter pete,
  philip phillip phil pip, rachel rae, randall randolph randy, raymond ray, rebecca becky becca,
  reginald reg reggie, richard rich richie rick ricky dick, robert rob robbie bob bobby bert robin, roberta bobbie,
  roderick rodney rod, ronald ron ronnie, rosemary rose rosie, rudolph rudy, russell russ rusty,
  samantha sam sammy, samuel sam sammy, sandra sandy, sarah sara sally sadie, sean shawn shaun, sidney sid, solomon sol,
  sophia sophie, stanley stan, stephanie steph, stephen steven steve stevie, stuart stu,
  susan susanna suzanne sue susie suzy, terence terrence terry, teresa theresa terry tess tessa,
  theodore ted teddy theo, thomas tom tommy, timothy tim timmy, tobias toby, valerie val, veronica ronnie,
  victor vic, victoria vicky vicki tori, vincent vince vinny, virginia ginny ginger, walter walt wally, wesley wes,
  william will willie willy bill billy liam, winifred winnie, zachary zach zack`;

const RUSSIAN = `
  александр саша саня шура шурик, александра саша саня шура, алексей лёша алёша лёха, алевтина аля, алина аля,
  альбина аля, анастасия настя ася стася, анатолий толя толик, ангелина геля лина, андрей андрюша,
  анна аня нюра нюша анюта, антон тоша антоша, антонина тоня, аркадий аркаша, арсений сеня, артём тёма,
  богдан бодя, борис боря, вадим вадик, валентин валя, валентина валя, валерий валера, валерия лера, варвара варя,
  василий вася, вениамин веня, вера верочка, вероника ника, виктор витя, виктория вика, виталий виталик,
  владимир володя вова, владислав влад владик слава, всеволод сева, вячеслав слава, галина галя, геннадий гена,
  георгий гоша жора, григорий гриша, даниил данил данила даня, дарья даша, денис дэн, дмитрий дима митя,
  евгений женя, евгения женя, евдокия дуся дуня, егор гоша, екатерина катя катюша, елена лена алёна,
  елизавета лиза, ефим фима, зинаида зина, иван ваня, игорь гоша гарик, илья илюша, иосиф ося, ирина ира,
  кирилл киря, клавдия клава, константин костя, ксения ксюша, лариса лара, лев лёва, леонид лёня, лидия лида,
  лилия лиля, любовь люба, людмила люда мила люся, максим макс, маргарита рита, мария маша маня маруся,
  матвей мотя, михаил миша, надежда надя, наталья наталия наташа ната, николай коля, оксана ксюша, олег олежка,
  ольга оля, павел паша, пётр петя, полина поля, раиса рая, роман рома, ростислав ростик слава, светлана света,
  святослав слава, семён сеня сёма, сергей серёжа серёга, софья софия соня, станислав стас слава, степан стёпа,
  таисия тая, тамара тома, татьяна таня, тимофей тима, ульяна уля, фёдор федя, филипп филя, эдуард эдик, юлия юля,
  юрий юра, яков яша, ярослав ярик слава`;

const SPANISH = `
  alberto beto, alejandro ale álex jandro, antonio toño toni, concepción concha conchita, consuelo chelo,
  cristina cris, dolores lola, eduardo lalo edu, enrique quique kike, ernesto neto, federico fede,
  fernando nando fer, francisca paca paqui, francisco paco pancho curro fran kiko, gabriela gabi, graciela chela,
  guadalupe lupe lupita, guillermo memo guille, ignacio nacho, inmaculada inma, isabel isa chabela, javier javi,
  jesús chus chucho chuy, joaquín quino ximo, jorge coque, josé pepe, josefa pepa, luis lucho, manuel manolo manu,
  mercedes merche, montserrat montse, pilar pili, rafael rafa, ramón moncho, roberto beto, rosario charo,
  salvador salva chava, santiago santi, sebastián sebas, teresa tere`;

const GERMAN = `
  alexander sascha, andreas andi, barbara bärbel, brigitte gitte gitta, christian chris,
  elisabeth else liesel lisa sissi, franziska franzi, friedrich fritz, gabriele gabi, georg schorsch jörg,
  gerhard gerd, hannelore hanne lore, heinrich heinz heiner, joachim achim jochen, johanna hanna,
  johannes johann hans hannes, josef joseph sepp, katharina kathi käthe katja, konrad kurt, ludwig lutz, magdalena lena,
  manfred manni, margarete grete gretel, matthias matze, maximilian max, michael michi micha, nikolaus klaus niko,
  rudolf rudi, sebastian basti, siegfried sigi, stefanie steffi, susanne susi, theresia resi, thomas tommi, ulrich uli,
  ulrike uli, ursula uschi ulla, wilhelm willi, wolfgang wolf`;

const POLISH = `
  agnieszka aga, aleksander olek, aleksandra ola, alicja ala, andrzej jędrek, anna ania, antoni antek, arkadiusz arek,
  barbara basia, bogusław boguś, bolesław bolek, cezary czarek, czesław czesiek, bartłomiej bartosz bartek, danuta danka, dariusz darek, elżbieta ela, franciszek franek,
  grzegorz grzesiek grześ, henryk heniek, jadwiga jadzia, jakub kuba, jan janek jaś, jarosław jarek, jerzy jurek,
  joanna asia, józef józek, katarzyna kasia, kazimierz kazik, krystyna krysia, krzysztof krzysiek krzyś,
  maciej maciek, magdalena magda, małgorzata gosia małgosia, michał misiek, mieczysław mietek, maria marysia, mirosław mirek, piotr piotrek,
  przemysław przemek, radosław radek, ryszard rysiek,
  sławomir sławek, stanisław staszek staś, tadeusz tadek, tomasz tomek, urszula ula, władysław władek,
  włodzimierz włodek, wojciech wojtek, zbigniew zbyszek, zofia zosia, zuzanna zuzia`;

const ITALIAN = `
  alessandra ale sandra, alessandro ale sandro, antonio tonino totò nino, domenico mimmo, edoardo edo,
  elisabetta betta, federica fede, federico fede, filippo pippo, francesca franca, francesco franco checco ciccio,
  gaetano tano, giovanna gianna, giovanni gianni nanni vanni, giuseppe beppe peppe peppino pino,
  giuseppina pina giusy, leonardo leo, lorenzo renzo enzo, luigi gigi gino, massimiliano max, raffaele lello,
  salvatore salvo totò turi, tommaso maso, vincenzo enzo`;

export const NICKNAMES = [ENGLISH, RUSSIAN, SPANISH, GERMAN, POLISH, ITALIAN].join(',');
